"""Example projects. `floorcycle init` starts from `wuhan`."""
