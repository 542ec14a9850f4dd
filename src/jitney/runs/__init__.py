"""Match and replay: feed the dispatcher, derive results from its events, verify them."""
