"""The files of `jitney assign`: a matrix of profits, and the counts that go with it."""
