"""The pool of candidate routes."""
