"""What every kind of load shares: options, the report, rejects and batches."""
