"""From a source's files to stored rows: `plan`, then `stage`, then `store`."""
