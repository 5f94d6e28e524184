// The C interface of CBC has no callbacks, so these handlers go in through the C++ objects behind it.
#include <string>
#include <vector>

#include "CbcEventHandler.hpp"
#include "CbcModel.hpp"
#include "CbcSolver.hpp"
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

}  // namespace

extern "C" void planb_cbc_stop_when(Cbc_Model *model, bool (*asked)(const void *), const void *data) {
  Stopper stopper(asked, data);
  model->model_->passInEventHandler(&stopper);
  // Ctrl-C belongs to the program, not to CBC.
  model->cbcData->useSignalHandler_ = false;
}
