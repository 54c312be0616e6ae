"""What users may write in a study file: the schema, and nothing that reads or solves."""
