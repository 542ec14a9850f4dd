"""Checks every result against the rules of a plan, sharing no logic with the engine.

Each module yields a sentence for each fault that it finds. It trusts only the inputs and the
roads' travel times.
"""
