//! Parse trees and forests.
