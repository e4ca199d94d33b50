name: Paceline
description: Run Paceline's gates on a change, or run a committed plan to a verified branch

inputs:
  mode:
    description: gates or plan
    default: gates
  base:
    description: "For gates: the branch or commit to compare with. By default, the pull request's base"
  plan:
    description: "For plan: the path of the plan, which must be committed"
  agent:
    description: "For plan: claude, codex, copilot or opencode, installed and signed in. Needs a budget"
  agent-command:
    description: "For plan, in place of agent: a shell command that does each task"
  budget:
    description: "For plan: the sprint's budget in dollars"
  parallel:
    description: "For plan: the most tasks to run at once"
  working-directory:
    description: The folder of the checkout
    default: .

outputs:
  ok:
    description: true or false
    value: ${{ steps.paceline.outputs.ok }}
  json:
    description: The path of the result as JSON
    value: ${{ steps.paceline.outputs.json }}
  sarif:
    description: The path of the gates' findings as SARIF. Empty if the gates were not reached
    value: ${{ steps.paceline.outputs.sarif }}
  branch:
    description: The sprint's branch, which is not pushed. Empty if no sprint was opened
    value: ${{ steps.paceline.outputs.branch }}

runs:
  using: composite
  steps:
    # A runner pastes an expression into a script before the shell reads it, so inputs travel only as variables.
    - id: paceline
      shell: bash
      run: exec node "$PACELINE_ACTION_PATH/scripts/action/main.cjs"
      env:
        PACELINE_ACTION_PATH: ${{ github.action_path }}
        PACELINE_PULL_BASE: ${{ github.base_ref }}
        PACELINE_INPUT_MODE: ${{ inputs.mode }}
        PACELINE_INPUT_BASE: ${{ inputs.base }}
        PACELINE_INPUT_PLAN: ${{ inputs.plan }}
        PACELINE_INPUT_AGENT: ${{ inputs.agent }}
        PACELINE_INPUT_AGENT_COMMAND: ${{ inputs.agent-command }}
        PACELINE_INPUT_BUDGET: ${{ inputs.budget }}
        PACELINE_INPUT_PARALLEL: ${{ inputs.parallel }}
        PACELINE_INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
