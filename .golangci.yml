version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    gocognit:
      min-complexity: 30
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    rules:
      # The Family interface documents these methods once for all families.
      - path: internal/law/
        text: "exported: exported method"
      # An avo generator is written to read like assembly, as Go's own are.
      - path: _asm/
        text: dot-imports
formatters:
  enable:
    - gofmt
