#include "driver/time_loop.hpp"

#include "driver/stopwatch.hpp"

namespace incell::engine {
namespace {

/// The time loop pauses about this often, so that the host can show progress or ask to stop.
constexpr double seconds_between_pauses = 0.02;

}  // namespace

TimeLoop::TimeLoop(const RunDescription& run, int threads)
    : run_(run),
      prepared_(prepare_run(run, threads)),
      now_(prepared_.problem, *prepared_.simulation) {}

void TimeLoop::add_gauges(std::unique_ptr<GaugeRecorder> recorder) {
  result_.gauge_series = std::bind_front(&GaugeRecorder::for_each, recorder.get(), false);
  result_.gauge_records = std::bind_front(&GaugeRecorder::for_each, recorder.get(), true);
  observers_.push_back(std::move(recorder));
}

void TimeLoop::start() {
  simulation().start();
  if (run_.output.envelope) simulation().keep_envelope(nullptr);
}

bool TimeLoop::has_ended() const {
  return result_.ending != Ending::finished || now_.solver_state().time >= run_.end_time ||
         now_.solver_state().steady.is_steady;
}

void TimeLoop::advance(double until, std::int64_t most_steps) {
  Pause pause{.after_steps = std::min(steps_between_pauses_, most_steps)};
  for (const auto& observer : observers_) {
    pause.after_time = std::min(pause.after_time, observer->next_look());
  }
  until = std::min(until, has_frames_left() ? run_.output.times[result_.frames] : run_.end_time);
  const std::int64_t steps_before = now_.solver_state().steps;
  const Stopwatch clock;
  try {
    simulation().advance(until, pause);
  } catch (const std::exception& error) {
    result_.ending = Ending::failed;
    result_.failure = error.what();
  }
  const double seconds = clock.seconds();
  result_.solve_seconds += seconds;
  const auto steps = static_cast<double>(now_.solver_state().steps - steps_before);
  constexpr double most_growth = 16;
  const double growth = std::min(seconds_between_pauses / seconds, most_growth);
  steps_between_pauses_ = 1 + static_cast<std::int64_t>(steps * growth);

  for (const auto& observer : observers_) {
    if (now_.solver_state().time >= observer->next_look()) observer->look(now_);
  }
}

bool TimeLoop::deliver_due_frame() {
  if (!has_frames_left() || now_.solver_state().time < run_.output.times[result_.frames]) {
    return false;
  }
  ++result_.frames;
  for (const auto& observer : observers_) observer->frame(now_, result_.frames);
  return true;
}

void TimeLoop::solve(Host& host, const std::function<void(bool)>& at_pause) {
  const auto pause = [&] {
    const bool after_frame = deliver_due_frame();
    if (at_pause) at_pause(after_frame);
    host.progress(now_.solver_state());
  };
  host.begin_solving(run_, now_.solver_state());
  for (pause(); !has_ended(); pause()) {
    if (host.stop_request() != 0) {
      result_.ending = Ending::interrupted;
      break;
    }
    advance();
  }
  host.end_solving();
}

}  // namespace incell::engine
