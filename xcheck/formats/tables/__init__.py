"""Tables, from CSV or xlsx: one reader for a CSV folder and for `xcheck import`."""
