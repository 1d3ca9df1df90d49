- id: relplan-check
  name: relplan check
  description: Validate reliability scenarios.
  entry: relplan check
  language: python
  # The whole folder, since a change to a catalogue or a link list can break any scenario.
  args: [scenarios]
  pass_filenames: false
  files: \.(ya?ml|csv|xlsx|gml|graphml)$
