# Copy to .github/workflows/relplan.yml. Set the repository variable RELPLAN_SOURCE to where relplan
# comes from, pinned to a commit, as in git+https://HOST/PATH/relplan.git@COMMIT.
name: Reliability
on: [push, pull_request]
permissions:
  contents: read
env:
  SCENARIOS: scenarios
jobs:
  relplan:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0, persist-credentials: false}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - name: Install relplan
        env:
          RELPLAN_SOURCE: ${{ vars.RELPLAN_SOURCE }}
        run: |
          sudo apt-get update -qq && sudo apt-get install -y -qq libpango-1.0-0 libpangoft2-1.0-0
          pip install "${RELPLAN_SOURCE:?Set the repository variable RELPLAN_SOURCE}"
      - name: Run the scenarios
        run: relplan run "$SCENARIOS" --format pdf,html,json,md,junit --revision "$GITHUB_SHA"
      - name: Show the summaries
        if: ${{ !cancelled() }}
        run: |
          for summary in reports/*/summary.md; do
            [ ! -f "$summary" ] || cat "$summary" >> "$GITHUB_STEP_SUMMARY"
          done
      - name: Show what the pull request changes
        if: ${{ !cancelled() && github.event_name == 'pull_request' }}
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: |
          git grep -z -l -i -E '^(blocks|system|analyses):' "$BASE" -- "$SCENARIOS" |
            while IFS= read -r -d '' old; do
              [ ! -f "${old#*:}" ] || relplan diff "$old" "${old#*:}" --format md >> "$GITHUB_STEP_SUMMARY" || true
            done
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with: {name: reliability-reports, path: reports}
