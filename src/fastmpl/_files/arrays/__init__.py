"""Arrays as programs store them: NumPy, MAT-files, Matrix Market and JSON."""
