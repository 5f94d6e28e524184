// The C interface of CBC has no callbacks, so these handlers go in through the C++ objects behind it.
#include <string>
#include <vector>

#include "CbcEventHandler.hpp"
#include "CbcModel.hpp"
#include "CbcSolver.hpp"
#include "ClpEventHandler.hpp"
#include "OsiClpSolverInterface.hpp"
#define CBC_EXTERN_C
#include "Coin_C_defines.h"

namespace {

class Stopper : public CbcEventHandler {
 public:
  Stopper(bool (*asked)(const void *), const void *data) : asked_(asked), data_(data) {}

  CbcAction event(CbcEvent event) override {
    if (!asked_(data_)) return noAction;
    // Cut rounds and heuristics look at the clock, not at the answer to an event.
    if (model_ != nullptr) model_->setMaximumSeconds(0.0);
    return event == node ? stop : noAction;
  }

  CbcEventHandler *clone() const override { return new Stopper(*this); }

 private:
  bool (*asked_)(const void *);
  const void *data_;
};

class LpStopper : public ClpEventHandler {
 public:
  LpStopper(bool (*asked)(const void *), const void *data) : asked_(asked), data_(data) {}

  // Clp goes on at -1 and stops at 0.
  int event(Event event) override { return event == endOfIteration && asked_(data_) ? 0 : -1; }

  ClpEventHandler *clone() const override { return new LpStopper(*this); }

 private:
  bool (*asked_)(const void *);
  const void *data_;
};

}  // namespace

extern "C" void planb_cbc_stop_when(Cbc_Model *model, bool (*search_ends)(const void *),
                                    bool (*lp_ends)(const void *), const void *data) {
  LpStopper lp_stopper(lp_ends, data);
  if (auto *lp = dynamic_cast<OsiClpSolverInterface *>(model->model_->solver())) {
    lp->getModelPtr()->passInEventHandler(&lp_stopper);
  }
  Stopper stopper(search_ends, data);
  model->model_->passInEventHandler(&stopper);
  // Ctrl-C belongs to the program, not to CBC.
  model->cbcData->useSignalHandler_ = false;
}
