import { examine } from '../doctor/examine.ts';
import { settingsOf } from '../doctor/origins.ts';
import { afterRepairs, repair } from '../doctor/repair.ts';
import { readSubject } from '../doctor/subject.ts';
import { objectOf } from '../input/schema.ts';
import { interruption } from '../process/interrupt.ts';
import { doctorText } from '../views/doctor.ts';
import { define, flag } from './operation.ts';

export const doctor = define<{ repair?: boolean }>({
  name: 'doctor',
  description: "Check the installation, the config and the sprint's state",
  input: objectOf({ repair: flag('Mend what can be mended without losing anything') }),
  mirrors: false,
  async run(call, input) {
    const repairs = input.repair ? await repair(await readSubject(call.project)) : undefined;
    const subject = await readSubject(call.project);
    const config = settingsOf(subject);
    const { checks, findings: found } = await examine(subject, subject.project?.signal ?? interruption().signal);
    const findings = repairs ? afterRepairs(found, repairs) : found;
    return {
      ok: findings.every(({ severity }) => severity !== 'error'),
      text: doctorText({ checks, findings }, config, repairs),
      data: { findings, checks, config, repairs },
    };
  },
});
