"""From dropped files to a store. Private API, imported only once there are files to read.

`flow` leads through the steps. `survey` looks at the files, with what `memory` knows of their layouts.
`offer` asks whether they refresh a store, `dialog` how they are read, and `questions` for what they lack.
"""
