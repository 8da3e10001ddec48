"""The labs: what `quire lab` does.  docs/labs/ has the handouts.

  labs/         one description for each lab: what is cut out, and what is checked
  checks/       the programs that the checks run in the guest
  cuts.py       takes a function out of a C file, and leaves its contract
  bugs.py       the bugs for the hunt; it is left out of a working copy
  trees.py      makes a working copy, and the clean tree in which work is graded
  trials.py     runs one check, and says what went wrong
  patience.py   tells a hang from a slow machine
  grader.py     runs a lab's checks in order, and reports the marks
  autograder.py packs all that for Gradescope
"""
