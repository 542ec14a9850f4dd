"""`jitney carpool`: from a sign-up sheet to who drives whom, there and back, on each day."""
