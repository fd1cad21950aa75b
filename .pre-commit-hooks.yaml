# Both look at every plan under the folders in `args`, since a changed table moves the plans that read it.
- id: planner-validate
  name: Validate study plans
  entry: planner validate
  args: [.]
  language: python
  pass_filenames: false
  always_run: true
- id: planner-check
  name: Check study plans against their locks
  entry: planner check
  args: [.]
  language: python
  pass_filenames: false
  always_run: true
