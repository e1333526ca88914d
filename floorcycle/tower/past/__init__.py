"""What has happened so far, worked out anew on each run from the reports in force.

`evidence` reads the reports as ranges of steps. `proof` finds the work that they prove, `reading` chooses among the
ranges, and `estimate` places the work with no report by the turns in `due`. `update` puts the result into a revision.
`contradictions`, `slips` and `guesses` say what a person should look at.
"""
