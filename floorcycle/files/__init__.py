"""Files in and out: tables, other tools' programmes, the store and exports."""
