"""Files to the model and back. All input is validated here."""
