version: v2
lint:
  use: [STANDARD, COMMENTS]
# The strictest rules, since generated code and the JSON routes depend on names and files too.
breaking:
  use: [FILE]
