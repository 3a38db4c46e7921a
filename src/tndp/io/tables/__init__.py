"""Any table as people save it: encoding, separators, numbers, workbooks and findings."""
