"""What users write in a study file, validated and converted to atomic units."""
