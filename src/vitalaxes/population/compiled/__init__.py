"""The instruction loop and its vector type. The rest of the package sees only `fast.FastPath`."""
