"""The public face of runs: match, replay, their result, and the dispatcher."""
