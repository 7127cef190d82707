"""Words and numbers for people. Nothing here imports anything of ours."""
