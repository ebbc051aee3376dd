"""Results as plain text of 80 columns. Each report ends with its verdict."""
