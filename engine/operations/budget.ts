import { loadConfig } from '../config/load.ts';
import { DOLLARS } from '../config/money.ts';
import type { Schema } from '../input/schema.ts';
import type { Project } from '../project.ts';

export const BUDGET: Schema = {
  ...DOLLARS,
  description: "The most dollars for this sprint, in place of the config's budget.sprint",
};

/** The caller has proved that a person gave it. */
export async function setBudget(project: Project, dollars: number | undefined): Promise<void> {
  if (dollars === undefined) return;
  const sprint = project.findSprint();
  const over = loadConfig(sprint ? project.checkoutOf(sprint) : project.repo.checkout).config.budget.sprint;
  await project.book({ cap: { dollars, over } });
}
