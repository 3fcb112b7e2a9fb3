"""The programs that kijun is measured beside. None of them imports kijun."""
