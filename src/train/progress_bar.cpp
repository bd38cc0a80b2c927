#include "progress_bar.h"

#include <atomic>

#include "batteryrul/core/log.h"

namespace batteryrul::train {
namespace {

/// A terminal has one live line, which a bar keeps until it ends.
std::atomic<const ProgressBar*> drawing_bar = nullptr;

std::string duration_text(double seconds) {
  if (seconds < 100) return concat(std::lround(seconds), " s");
  return seconds < 6000 ? concat(std::lround(seconds / 60), " min")
                        : rounded_text(seconds / 3600, 2) + " h";
}

}  // namespace

ProgressBar::ProgressBar(std::string stage, std::string monitor_name, int64_t epochs,
                         double epochs_done)
    : stage_(std::move(stage)),
      monitor_name_(std::move(monitor_name)),
      epochs_(epochs),
      epochs_before_(epochs_done) {}

ProgressBar::~ProgressBar() {
  const ProgressBar* own = this;
  if (drawing_bar.compare_exchange_strong(own, nullptr)) log::status("");
}

std::string ProgressBar::line(double epochs_done) const {
  const std::chrono::duration<double> spent = Clock::now() - started_;
  const double left = spent.count() / (epochs_done - epochs_before_) * (epochs_ - epochs_done);
  return concat(stage_, " ", static_cast<int64_t>(epochs_done), "/", epochs_, ", ",
                duration_text(left), " left", losses_);
}

void ProgressBar::advance(double epochs_done) {
  if (!log::is_live() || Clock::now() - drawn_ < std::chrono::milliseconds(100)) return;
  drawn_ = Clock::now();
  const ProgressBar* owner = nullptr;
  if (!drawing_bar.compare_exchange_strong(owner, this) && owner != this) return;
  log::progress(epochs_done / epochs_, line(epochs_done));
}

void ProgressBar::end_epoch(const Epoch& epoch) {
  losses_ = ", loss " + rounded_text(epoch.loss, 3);
  if (!std::isnan(epoch.validation_loss))
    losses_ += ", validation " + rounded_text(epoch.validation_loss, 3);
  if (!std::isnan(epoch.monitor))
    losses_ += concat(", ", monitor_name_, " ", rounded_text(epoch.monitor, 3));
  const bool last = epoch.number == epochs_;
  // The members of an ensemble may take a second each, and would bury everything else.
  const bool due = !log::is_live() && epoch.number % ((epochs_ + 9) / 10) == 0 &&
                   Clock::now() - started_ > std::chrono::seconds(3);
  if (last || due) log::info(line(epoch.number));
}

}  // namespace batteryrul::train
