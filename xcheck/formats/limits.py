"""The largest input that xcheck accepts."""

MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 64
MAX_STUDENTS = 200_000
MAX_COURSES = 20_000
MAX_UTILITY_CELLS = 400_000_000  # students with utilities of their own, times courses
MAX_UTILITY = 10**12
MAX_DECIMALS = 6
MAX_INTEGER = 10**18  # caps, seats and times
