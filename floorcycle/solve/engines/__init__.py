"""What the steps share: the CP-SAT pieces, the schedule builders and the annealers."""
