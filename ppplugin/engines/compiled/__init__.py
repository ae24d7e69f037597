"""What all compiled loops share. Each loop itself lies beside the code that drives it."""
