"""A programme as another scheduler describes it. Spreadsheets, XER and XML are all read into one `Programme`."""
