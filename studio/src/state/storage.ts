// The drive's flash, and its restart.
import { releaseControl } from "./control";
import type { Drive } from "./drive";
import { tell } from "./notice";

export async function saveToFlash(drive: Drive): Promise<void> {
  await drive.post("save");
  tell(`Drive ${drive.number}'s parameters are in its flash.`);
}

export async function restart(drive: Drive): Promise<void> {
  await releaseControl();
  await drive.interrupt("restart");
  tell(`Drive ${drive.number} has restarted.`);
}

export async function factoryReset(drive: Drive): Promise<void> {
  await drive.post("factory-reset");
  drive.forget();
  tell("The saved parameters are dropped. The defaults act after a restart.");
}
