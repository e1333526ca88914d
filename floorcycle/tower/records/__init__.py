"""What a run takes in and what it leaves: the ledger of reports, revisions, forecasts and advice."""
