"""Liu and Zhang's joint inversion of one bed between its shoulders."""
