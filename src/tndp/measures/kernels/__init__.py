"""Compiled sums. They have a folder of their own, as any change in a folder compiles its kernels anew."""
