"""The largest input that ppplugin takes. docs/limits.md lists these for users."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
OPERATIONS = 5_000
NODES = 20_000
ARCS = 200_000
MACHINES = 2_000
MODES = 250_000
OR_DEPTH = 50
NUMBER = 1e12
EFFICIENCY = (0.001, 1e6)
LOT_SIZE = 10**9
MILP_VARIABLES = 300_000
