// Where frames come from. A source takes a query, {session, frame} with perhaps a button's
// `press` or a slider's `slide` and `to`, and gives the recording that holds that frame.

async function fromServer(query) {
  const headers = {"Content-Type": "application/json"};
  const answer = await fetch("frame", {method: "POST", headers, body: JSON.stringify(query)});
  return answer.json();
}

function fromRecordings({recordings, buttons, sliders}) {
  const opened = [];
  const open = (session) => opened[session] ??= new Response(
    new Blob([Uint8Array.from(atob(recordings[session]), (letter) => letter.charCodeAt(0))])
      .stream().pipeThrough(new DecompressionStream("gzip"))).json();

  return async (query) => {
    const button = buttons.find((each) => each.action === query.press);
    const slider = sliders.find((each) => each.name === query.slide);
    let session = slider?.sessions[query.to] ?? query.session, notice = "";
    if (button?.sessions.length === 1) notice = button.refusal;
    else if (button) session = button.sessions[(Math.max(button.sessions.indexOf(session), 0) + 1) % button.sessions.length];
    const own = (button ?? slider)?.sessions ?? [];
    if (session !== query.session && !own.includes(query.session)) {
      notice = "This page is recorded, so the setting that you changed before has gone back.";
    }
    const [first, before, recording] = await Promise.all([0, query.session, session].map(open));
    const distances = recording.places.map((place) => Math.abs(place - before.places[query.frame]));
    const named = (list, field, value) => list.find((each) => each[field] === value);
    return {
      ...recording, session, notice, frame: distances.indexOf(Math.min(...distances)),
      buttons: first.buttons.map((each) => named(recording.buttons, "action", each.action) ?? each),
      // A value that follows another, as a tuned rate follows n, is shown as this recording has it.
      sliders: sliders.flatMap((each) => {
        const now = named(recording.sliders, "name", each.name);
        if (!now) return [];
        const position = each.sessions.indexOf(each.sessions.includes(session) ? session : 0);
        const labels = each.labels.map((label, i) => i === position ? now.labels[now.position] : label);
        return {...each, position, labels, outside: now.outside};
      }),
    };
  };
}
