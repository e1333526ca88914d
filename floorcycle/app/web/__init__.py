"""The firms' and the planner's pages, and the API for reports. It only files reports and asks for runs."""
