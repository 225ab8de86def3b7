"""Libraries, accounts, staff scope and the audit log, with the job table and table reader that every app uses."""
