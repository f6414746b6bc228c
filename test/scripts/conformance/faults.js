// Ways to break a card. A fault is a function that changes a `Card` in place.
import { Df, DfCounter, Head } from '../../../cos/layout.ts';
import { fromHex } from '../../../hal/node/hex.ts';
import { conform } from '../../../scripts/conformance/conform.ts';
import { emulatedTarget } from '../../../scripts/conformance/target.ts';
import { planStore } from '../../../scripts/issuer/store-plan.ts';
import { join, toBigEndian } from '../../../scripts/terminal/octets.ts';
import { statusOf, succeeded } from '../../../scripts/terminal/status.ts';
import { newCard, stepsOf } from './support.js';

export const OK = fromHex('9000');

export function conformWith(profile, fault, only) {
  const original = newCard(profile);
  const card = fault(original) ?? original;
  return conform(emulatedTarget(card), { only });
}

/** `handle` answers the commands with these instructions, or all. It may call `run` for the right answer. */
export function on(instructions, handle) {
  const wanted = instructions && [instructions].flat();
  return (card) => {
    const transmit = card.transmit.bind(card);
    card.transmit = (command) => {
      if (wanted && !wanted.includes(command[1])) return transmit(command);
      const run = (changed = command) => transmit(changed);
      return handle({ command, p1: command[2], p2: command[3], run, card, state: card.state });
    };
  };
}

export function both(...faults) {
  return (card) => {
    for (const fault of faults) fault(card);
  };
}

export function answering(instructions, right, wrong) {
  return on(instructions, ({ run }) => {
    const response = run();
    return statusOf(response) === right ? join(response.subarray(0, -2), toBigEndian(wrong, 2)) : response;
  });
}

export function answeringWhen(instructions, when, hex) {
  return on(instructions, (exchange) => (when(exchange) ? fromHex(hex) : exchange.run()));
}

export function rewriting(instructions, change) {
  return on(instructions, ({ run }) => change(run()));
}

/** Changes the command before the card sees it. */
export function misreading(instructions, change) {
  return on(instructions, (exchange) => exchange.run(change(exchange.command, exchange)));
}

/** Runs `effect` after each such command that succeeds. */
export function after(instructions, effect) {
  return on(instructions, (exchange) => {
    const response = exchange.run();
    if (succeeded(statusOf(response))) effect(exchange);
    return response;
  });
}

/** Flips a bit of each answer that has data. A negative index counts from the end of the data. */
export function garbling(instructions, index, when = () => true) {
  return on(instructions, (exchange) => {
    const response = exchange.run();
    const { pending, pendingBytes } = exchange.state;
    const data =
      response[0] === 0x61 && response.length === 2 ? pending.subarray(0, pendingBytes) : response.subarray(0, -2);
    if (data.length > 0 && when(exchange)) data[index < 0 ? data.length + index : index] ^= 1;
    return response;
  });
}

/** These members of the card's RAM outlast the command. */
export function keeping(instructions, ...members) {
  return on(instructions, ({ run, state }) => {
    const kept = members.map((member) => [member, state[member]]);
    const response = run();
    for (const [member, value] of kept) state[member] ||= value;
    return response;
  });
}

/** These members of the card's RAM outlast `reset` or `powerOff` and `powerOn`, by name. */
export function surviving(calls, ...members) {
  return (card) => {
    for (const name of calls) {
      const call = card[name].bind(card);
      card[name] = () => {
        const kept = Object.fromEntries(members.map((member) => [member, card.state[member]]));
        const result = call();
        Object.assign(card.state, kept);
        return result;
      };
    }
  };
}

/** Runs the command with this in RAM, and then puts back what was there. */
export function assuming(instructions, members) {
  return on(instructions, ({ run, state }) => {
    const kept = Object.fromEntries(Object.keys(members).map((member) => [member, state[member]]));
    Object.assign(state, members);
    const response = run();
    Object.assign(state, kept);
    return response;
  });
}

export function ignoringRights(instructions) {
  return assuming(instructions, { rights: -1, pinVerified: true });
}

/** Answers as it should, but its changes to the memory are lost. */
export function forgetting(instructions) {
  return on(instructions, ({ run, state }) => {
    const { store } = state;
    state.store = { ...store, read: store.read.bind(store), write() {}, commit: () => true };
    const response = run();
    state.store = store;
    return response;
  });
}

/** Does not compare the lowest bit of one byte of a MAC or cryptogram. */
export function overlooking(instructions, index) {
  return on(instructions, ({ command, run, state }) => {
    const { challengeBytes, transaction } = state;
    const response = run();
    if (![0x6988, 0x9302].includes(statusOf(response)) && response[0] !== 0x63) return response;
    Object.assign(state, { challengeBytes, transaction });
    return run(command.with(index, command.at(index) ^ 1));
  });
}

/** Runs `change` now and after each boot, when the card has read its directory and counters anew. */
export function booting(change) {
  return (card) => {
    const powerOn = card.powerOn.bind(card);
    card.powerOn = () => {
      const atr = powerOn();
      change(card);
      return atr;
    };
    change(card);
  };
}

/** Where a DF, an EF or a key lies, by its name or path. */
export function placeOf({ profile }, name) {
  return [...planStore(profile).places].find(([item]) => (item.path ?? item.name) === name)[1];
}

/** The card was issued with another word in its directory. */
export function issuedWith(name, column, value) {
  let row;
  return booting((card) => {
    row ??= placeOf(card, name).row;
    card.state.table[row + column] = value;
  });
}

export function blockAt(state, df = state.df) {
  return state.table[df + Df.countersAt] + DfCounter.block;
}

/** Changes a counter for good. */
export function storeCounter(state, at, value) {
  state.counters[at] = value;
  state.store.write(state.table[Head.countersAddress] + at, state.counters, at, 1);
  state.store.commit();
}

/** Runs the command as if this counter were zero. `at` finds it in the card's state. */
export function disregarding(instructions, at, when = () => true) {
  return on(instructions, ({ command, run, state }) => {
    if (!when(command)) return run();
    const place = at(state);
    const kept = state.counters[place];
    state.counters[place] = 0;
    const response = run();
    state.counters[place] ||= kept;
    return response;
  });
}

/** Declares a test for each `[title, fault, steps]`: each of those steps must fail on that card. */
export function testFaults(test, profile, faults) {
  for (const [title, fault, ...ids] of faults) {
    test.serial(`${ids[0]} catches a card that ${title}`, async (t) => {
      const report = await conformWith(profile, fault, ids);
      const steps = stepsOf(report);
      t.deepEqual(
        steps.filter(({ verdict }) => verdict !== 'failed').map(({ id }) => id),
        [],
      );
    });
  }
}
