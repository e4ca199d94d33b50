const TERMINAL_FORMS: Record<string, string> = { plan: 'plan submit FILE', start: 'run' };

/** The engine names the way on as a slash command. In a terminal, that is a verb. */
export function forTerminal(text: string): string {
  return text.replace(
    /`\/sprint-(plan|approve|start|status|pause|resume|abort|task|review|close|setup|sync|doctor|report|dashboard)(?: GOAL)?(?=[ `])/g,
    (_, name: string) => `\`paceline ${TERMINAL_FORMS[name] ?? name}`,
  );
}
