# Add to .gitlab-ci.yml. Set the CI variable RELPLAN_SOURCE to where relplan comes from, pinned to a
# commit, as in git+https://HOST/PATH/relplan.git@COMMIT.
relplan:
  image: python:3.12
  variables:
    SCENARIOS: scenarios
  before_script:
    - apt-get update -qq && apt-get install -y -qq libpango-1.0-0 libpangoft2-1.0-0
    - pip install "${RELPLAN_SOURCE:?Set the CI variable RELPLAN_SOURCE}"
  script:
    - relplan run "$SCENARIOS" --format pdf,html,json,md,junit --revision "$CI_COMMIT_SHA"
  artifacts:
    when: always
    paths: [reports]
    reports:
      junit: reports/*/junit.xml
