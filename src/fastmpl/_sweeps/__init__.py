"""Many matrices in, a folder of Parquet parts out.

A `plan` is a source (`generated` or `supplied`) and an analysis (`answers`). `run` cuts the rows
still missing (`backlog`) into tasks for a `pool` or a `cluster`; each `task` comes back as a
`parquet` part, which `run` renames into the `folder`. `results` reads the folder back.
"""
