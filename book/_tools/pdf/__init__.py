"""The built site as one PDF: `paper` adapts its pages, `manuscript` joins and `press` prints."""
