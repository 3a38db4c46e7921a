"""The formats in which researchers keep their networks: TNTP, LinTim and benchmark files."""
