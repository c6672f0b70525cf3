//! An EtherCAT master built on ethercrab. It takes a line of CD300E drives to OP with SYNC0, moves drive n forward by
//! n times `STEP_UNITS` in CSP, and prints one JSON object a drive.

use std::{env, error::Error, thread, time::Duration};

use ethercrab::{
    DcSync, DefaultLock, MainDevice, MainDeviceConfig, PduStorage, RegisterAddress, SubDeviceGroup, Timeouts,
    std::{ethercat_now, tx_rx_task},
    subdevice_group::{DcConfiguration, HasDc, Op},
};
use futures_lite::future::block_on;

const MAX_DRIVES: usize = 16;
const PROCESS_BYTES: usize = 512;
static FRAMES: PduStorage<16, { PduStorage::element_size(1100) }> = PduStorage::new();

const CYCLE: Duration = Duration::from_millis(4);
const STEP_UNITS: i32 = 1000;
const MOVE_CYCLES: u32 = 200;
const SETTLE_CYCLES: u32 = 150;
/// Waits are generous, since a shared machine can stall either side for a long time.
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_CYCLES: u32 = 2500;
const WATCHDOG_100US: u16 = 60_000;

const CSP: u8 = 8;
const STATE_MASK: u16 = 0x006F;
const ENABLE_OPERATION: u16 = 0x000F;
/// Each controlword, and the state that it leads to.
const ENABLING: [(u16, u16); 3] = [(0x0006, 0x0021), (0x0007, 0x0023), (ENABLE_OPERATION, 0x0027)];

type Outcome<T> = Result<T, Box<dyn Error>>;
type Group = SubDeviceGroup<MAX_DRIVES, PROCESS_BYTES, DefaultLock, Op, HasDc>;

/// The fields of the default TxPDO that this program uses.
struct Feedback {
    statusword: u16,
    position: i32,
}

struct Line<'a> {
    master: &'a MainDevice<'a>,
    group: Group,
    all_in_op: bool,
}

impl<'a> Line<'a> {
    async fn start(master: &'a MainDevice<'a>) -> Outcome<Self> {
        let mut group = master
            .init_single_group::<MAX_DRIVES, PROCESS_BYTES>(ethercat_now)
            .await?;
        for mut drive in group.iter_mut(master) {
            drive.set_dc_sync(DcSync::Sync0);
            drive
                .register_write(RegisterAddress::SyncManagerWatchdog, WATCHDOG_100US)
                .await?;
        }
        let clocks = DcConfiguration {
            start_delay: Duration::from_millis(100),
            sync0_period: CYCLE,
            sync0_shift: CYCLE / 2,
        };
        let group = group.into_pre_op_pdi(master).await?;
        let group = group.configure_dc_sync(master, clocks).await?;
        let group = group.request_into_op(master).await?;

        let mut line = Self {
            master,
            group,
            all_in_op: false,
        };
        line.exchange_until("OP", |line| line.all_in_op).await?;
        Ok(line)
    }

    async fn exchange(&mut self) -> Outcome<()> {
        let response = self.group.tx_rx_dc(self.master).await?;
        let was_in_op = std::mem::replace(&mut self.all_in_op, response.all_op());
        if was_in_op && (!self.all_in_op || usize::from(response.working_counter) != 3 * self.group.len()) {
            let (counter, states) = (response.working_counter, response.subdevice_states);
            return Err(format!("working counter {counter} in the states {states:?}").into());
        }
        thread::sleep(response.extra.next_cycle_wait);
        Ok(())
    }

    async fn exchange_until(&mut self, goal: &str, reached: impl Fn(&Self) -> bool) -> Outcome<()> {
        for _ in 0..PATIENCE_CYCLES {
            self.exchange().await?;
            if reached(self) {
                return Ok(());
            }
        }
        Err(format!("the drives did not reach {goal}").into())
    }

    fn feedback(&self) -> Vec<Feedback> {
        let read = |bytes: &[u8]| Feedback {
            statusword: u16::from_le_bytes([bytes[2], bytes[3]]),
            position: i32::from_le_bytes([bytes[5], bytes[6], bytes[7], bytes[8]]),
        };
        self.group
            .iter(self.master)
            .map(|drive| read(&drive.inputs_raw()))
            .collect()
    }

    fn command(&self, controlword: u16, targets: impl IntoIterator<Item = i32>) {
        for (drive, target) in self.group.iter(self.master).zip(targets) {
            let mut bytes = drive.outputs_raw_mut();
            bytes[0..2].copy_from_slice(&controlword.to_le_bytes());
            bytes[2] = CSP;
            bytes[3..7].copy_from_slice(&target.to_le_bytes());
        }
    }
}

async fn run<'a>(master: &'a MainDevice<'a>) -> Outcome<()> {
    let mut line = Line::start(master).await?;
    let starts: Vec<i32> = line.feedback().iter().map(|drive| drive.position).collect();
    for (controlword, state) in ENABLING {
        line.command(controlword, starts.iter().copied());
        let reached = |line: &Line| {
            line.feedback()
                .iter()
                .all(|drive| drive.statusword & STATE_MASK == state)
        };
        line.exchange_until(&format!("statusword {state:#06x}"), reached)
            .await?;
    }

    // Set-points follow the count of cycles and not the clock, so that a stall makes no jump.
    for cycle in 1..=MOVE_CYCLES + SETTLE_CYCLES {
        let phase = f64::from(cycle.min(MOVE_CYCLES)) / f64::from(MOVE_CYCLES);
        let step = f64::from(STEP_UNITS) * (1.0 - (std::f64::consts::PI * phase).cos()) / 2.0;
        let targets = starts
            .iter()
            .zip(1..)
            .map(|(start, n)| start + (f64::from(n) * step).round() as i32);
        line.command(ENABLE_OPERATION, targets);
        line.exchange().await?;
    }

    for ((drive, end), start) in line.group.iter(master).zip(line.feedback()).zip(starts) {
        let sync_type: u16 = drive.sdo_read(0x1C32, 1).await?;
        let cycle_ns: u32 = drive.sdo_read(0x1C32, 2).await?;
        let (moved, statusword) = (end.position - start, end.statusword);
        println!(r#"{{"moved":{moved},"statusword":{statusword},"sync_type":{sync_type},"cycle_ns":{cycle_ns}}}"#);
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let interface = env::var("DRIVE402_IFACE").map_err(|_| "DRIVE402_IFACE must name the EtherCAT interface")?;
    let (sender, receiver, pdu_loop) = FRAMES.try_split().map_err(|()| "the frame storage is in use")?;
    let timeouts = Timeouts {
        state_transition: PATIENCE,
        pdu: PATIENCE,
        eeprom: PATIENCE,
        mailbox_echo: PATIENCE,
        mailbox_response: PATIENCE,
        ..Timeouts::default()
    };
    let master = MainDevice::new(pdu_loop, timeouts, MainDeviceConfig::default());

    let link = tx_rx_task(&interface, sender, receiver)?;
    thread::spawn(move || block_on(link).map(drop));
    block_on(run(&master))
}
