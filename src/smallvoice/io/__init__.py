"""Files of no one subject: text, tables, archives and versioned bundles, written safely."""
