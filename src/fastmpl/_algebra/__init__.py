"""Exact matrices, the checks on input, and the operations of max-plus algebra."""
