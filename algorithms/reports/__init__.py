"""HTML reports: one page builder, and a module of sections per subject."""
