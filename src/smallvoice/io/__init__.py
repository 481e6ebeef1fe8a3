"""Read and safely write the files that belong to no one subject: text, tables, archives and versioned bundles."""
