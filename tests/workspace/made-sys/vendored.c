int vendored(void) { return 0; }
